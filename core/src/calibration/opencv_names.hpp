#pragma once

#include <string>
#include <vector>

// The names that tools and tutorials give to OpenCV's two arrays, as `plain_key` spells them. Longer ones come first.
namespace chorus {

inline const std::vector<std::string> camera_matrix_names{"cameramatrix",
                                                          "intrinsicmatrix",
                                                          "intrinsicsmatrix",
                                                          "cameraintrinsics",
                                                          "cameraintrinsic",
                                                          "cammatrix",
                                                          "cameramat",
                                                          "intrinsics",
                                                          "intrinsic",
                                                          "kmatrix",
                                                          "matrix",
                                                          "mtx",
                                                          "k",
                                                          "m"};

inline const std::vector<std::string> distortion_names{"distortioncoefficients",
                                                       "distortioncoefficient",
                                                       "distortioncoeffs",
                                                       "distortioncoeff",
                                                       "distortioncoefs",
                                                       "distortionparameters",
                                                       "distortionmatrix",
                                                       "distcoefficients",
                                                       "distcoeffs",
                                                       "distcoeff",
                                                       "distcoefs",
                                                       "distcoef",
                                                       "distortion",
                                                       "dist",
                                                       "d"};

}  // namespace chorus
