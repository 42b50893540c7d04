/* An STM32F405 at 3.3 V, after ST's RM0090. USART1 sends on PA9 and receives on PA10. No crystal is needed.
 */
#include "board.h"
#include "cortex_m.h"

#define HSI_HZ 16000000U
#define PLL_HZ 168000000U

#define RCC_CR REGISTER(0x40023800U)
#define RCC_PLLCFGR REGISTER(0x40023804U)
#define RCC_CFGR REGISTER(0x40023808U)
#define RCC_AHB1ENR REGISTER(0x40023830U)
#define RCC_APB2ENR REGISTER(0x40023844U)
#define RCC_CSR REGISTER(0x40023874U)
#define FLASH_ACR REGISTER(0x40023C00U)
#define PLL_ON (1U << 24)
#define PLL_READY (1U << 25)
#define PLL_FIELDS 0x0F437FFFU
/* From the HSI: 16 MHz / M 8 * N 168 / P 2 = 168 MHz, and / Q 7 = 48 MHz. */
#define PLL_SETTING (8U | 168U << 6 | 7U << 24)
#define APB1_BY_4_APB2_BY_2 (5U << 10 | 4U << 13)
#define SWITCH_TO_PLL 2U
#define SWITCHED_TO_PLL 8U
#define WAIT_STATES 5U
#define PREFETCH_AND_CACHES (7U << 8)
#define GPIOA_CLOCK 1U
#define USART1_CLOCK (1U << 4)
#define CLEAR_RESET_FLAGS (1U << 24)
#define RESET_BY_IWDG (1U << 29)

#define GPIOA_MODER REGISTER(0x40020000U)
#define GPIOA_OSPEEDR REGISTER(0x40020008U)
#define GPIOA_PUPDR REGISTER(0x4002000CU)
#define GPIOA_AFRH REGISTER(0x40020024U)

#define USART_SR REGISTER(0x40011000U)
#define USART_DR REGISTER(0x40011004U)
#define USART_BRR REGISTER(0x40011008U)
#define USART_CR1 REGISTER(0x4001100CU)
#define USART_IRQ 37U
#define OVERRUN (1U << 3)
#define RECEIVED (1U << 5)
#define ROOM_TO_SEND (1U << 7)
#define ON_BOTH_WAYS_WITH_RECEIVE_INTERRUPT (1U << 13 | 1U << 5 | 1U << 3 | 1U << 2)

#define IWDG_KR REGISTER(0x40003000U)
#define IWDG_PR REGISTER(0x40003004U)
#define IWDG_START 0xCCCCU
#define IWDG_UNLOCK 0x5555U
#define IWDG_FEED 0xAAAAU
#define IWDG_2_S 2U /* 4096 counts of 32 kHz / 16 */

/* Some 40 ms. The PLL locks in 0.3 ms. */
#define MOST_POLLS 100000U

#if PLL_HZ / 2U / GS_BAUD < 16 || PLL_HZ / 2U / GS_BAUD > 0xFFFF
#error "The USART cannot run at this baud rate."
#endif

static bool comes_on(const volatile uint32_t *where, uint32_t bits) {
    for (uint32_t i = 0; i < MOST_POLLS; i++) {
        if ((*where & bits) == bits) {
            return true;
        }
    }
    return false;
}

/* False if the chip stays on the HSI, as on QEMU, which has no clock controller. */
static bool start_pll(void) {
    RCC_PLLCFGR = (RCC_PLLCFGR & ~PLL_FIELDS) | PLL_SETTING;
    RCC_CR |= PLL_ON;
    FLASH_ACR = PREFETCH_AND_CACHES | WAIT_STATES;
    RCC_CFGR = APB1_BY_4_APB2_BY_2;
    if (!comes_on(&RCC_CR, PLL_READY) || !comes_on(&FLASH_ACR, WAIT_STATES)) {
        return false;
    }
    RCC_CFGR |= SWITCH_TO_PLL;
    return comes_on(&RCC_CFGR, SWITCHED_TO_PLL);
}

static void start_usart(uint32_t bus_hz) {
    RCC_AHB1ENR |= GPIOA_CLOCK;
    RCC_APB2ENR |= USART1_CLOCK;
    (void)RCC_APB2ENR; /* a peripheral needs two cycles after its clock starts */
    /* Alternate function 7 on both pins; a faster edge on PA9; a pull-up, so that a loose PA10 is silent. */
    GPIOA_AFRH |= 7U << 4 | 7U << 8;
    GPIOA_OSPEEDR |= 1U << 18;
    GPIOA_PUPDR |= 1U << 20;
    GPIOA_MODER |= 2U << 18 | 2U << 20;
    USART_BRR = (bus_hz + GS_BAUD / 2U) / GS_BAUD;
    USART_CR1 = ON_BOTH_WAYS_WITH_RECEIVE_INTERRUPT;
    cortex_enable_interrupt(USART_IRQ);
}

/* An overrun raises this interrupt too, until SR and then DR have been read. */
static void on_usart(void) {
    while ((USART_SR & (RECEIVED | OVERRUN)) != 0U) {
        cortex_received((uint8_t)USART_DR);
    }
}

INTERRUPT_TABLE static const cortex_handler INTERRUPTS[] = {[USART_IRQ] = on_usart};

/* The IWDG cannot be stopped, so it is fed whether busy or idle. */
void board_watchdog(bool busy) {
    (void)busy;
    IWDG_KR = IWDG_FEED;
}

void board_send(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while ((USART_SR & ROOM_TO_SEND) == 0U) {
        }
        USART_DR = bytes[i];
        board_watchdog(false);
    }
}

int main(void) {
    const uint32_t clock_hz = start_pll() ? PLL_HZ : HSI_HZ;
    const bool by_watchdog = (RCC_CSR & RESET_BY_IWDG) != 0U;
    const gs_board board = {"stm32f405", clock_hz, by_watchdog, cortex_timer, cortex_stack_bytes};
    RCC_CSR |= CLEAR_RESET_FLAGS;
    start_usart(clock_hz / 2U);
    IWDG_KR = IWDG_START;
    IWDG_KR = IWDG_UNLOCK;
    IWDG_PR = IWDG_2_S;
    gs_firmware_run(&board);
    return 0;
}
