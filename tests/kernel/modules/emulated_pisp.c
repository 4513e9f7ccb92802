// The kernel's own pisp_be driver, unchanged, over registers that are only memory.
//
// A job makes no picture. In its place the luma plane gets the configuration registers and then the tiles, and the
// chroma plane gets the first bytes of the input. So a test sees what the hardware would have seen.
#include <linux/clk.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/workqueue.h>

static u32 registers[4096];
static irq_handler_t interrupt_handler;
static void* interrupt_owner;

static void write_register(u32 value, void __iomem* address);

static int connect_interrupt(irq_handler_t handler, void* owner) {
  interrupt_handler = handler;
  interrupt_owner = owner;
  return 0;
}

// All that the driver asks of its platform. The headers above have come already, so only the driver sees these.
#undef writel
#undef module_platform_driver
#define writel write_register
#define devm_platform_ioremap_resource(device, index) ((void __iomem*)registers)
#define platform_get_irq(device, index) 1
#define devm_request_irq(device, irq, handler, flags, name, owner) connect_interrupt(handler, owner)
#define devm_clk_get(device, name) NULL
#define module_platform_driver(driver)
#include "pisp_be/pisp_be.c"

#define REGISTER(offset) registers[(offset) / 4]

static unsigned int stall_ms;
module_param(stall_ms, uint, 0644);
MODULE_PARM_DESC(stall_ms, "How long the next job hangs");

static u8 jobs_done;
static u32 waiting_tiles;

static void* memory_at(unsigned int offset) { return phys_to_virt(REGISTER(offset) | (u64)REGISTER(offset + 4) << 32); }

static void finish_job(struct work_struct* work) {
  enum { input = 0, luma = 7, chroma = 8, echoed_bytes = 64 };
  u8* seen = memory_at(PISP_BE_IO_ADDR_LOW(luma));

  memcpy(seen, &REGISTER(PISP_BE_CONFIG_BASE_REG), sizeof(struct pisp_be_config));
  memcpy(seen + sizeof(struct pisp_be_config), memory_at(PISP_BE_TILE_ADDR_LO_REG),
         waiting_tiles * sizeof(struct pisp_tile));
  memcpy(memory_at(PISP_BE_IO_ADDR_LOW(chroma)), memory_at(PISP_BE_IO_ADDR_LOW(input)), echoed_bytes);

  ++jobs_done;
  REGISTER(PISP_BE_BATCH_STATUS_REG) = jobs_done << 8 | jobs_done;
  REGISTER(PISP_BE_STATUS_REG) = 0;
  REGISTER(PISP_BE_INTERRUPT_STATUS_REG) = 3;
  local_irq_disable();
  interrupt_handler(1, interrupt_owner);
  local_irq_enable();
}
static DECLARE_DELAYED_WORK(job, finish_job);

static void write_register(u32 value, void __iomem* address) {
  u32* target = (u32 __force*)address;

  *target = target == &REGISTER(PISP_BE_INTERRUPT_STATUS_REG) ? *target & ~value : value;
  if (target == &REGISTER(PISP_BE_CONTROL_REG) && (value & PISP_BE_CONTROL_QUEUE_JOB)) {
    waiting_tiles = value >> 16;
    REGISTER(PISP_BE_STATUS_REG) = PISP_BE_STATUS_QUEUED;
    schedule_delayed_work(&job, msecs_to_jiffies(xchg(&stall_ms, 0)));
  }
}

static int __init emulated_pisp_init(void) {
  const struct platform_device_info device = {.name = PISPBE_NAME, .dma_mask = DMA_BIT_MASK(36)};

  REGISTER(PISP_BE_VERSION_REG) = PISP_BE_VERSION_2712;
  return platform_driver_register(&pispbe_pdrv) ?: PTR_ERR_OR_ZERO(platform_device_register_full(&device));
}
module_init(emulated_pisp_init);
