#include "apps/src/commands/program.hpp"

int main(int count, char** arguments) { return chorus::run_program({arguments + 1, arguments + count}); }
