/* The 16 LEDs and the 16 inputs, on the pins that smartos.toml gives them. An LED with no pin is
 * only a bit, and an input with none stays low. */
#include <boards/pico2/pico2.h>
#include <drivers/rp2350/pins.h>

#define TO_PIN(bit, pin) | (value >> (bit)&1) << (pin)
#define TO_BIT(bit, pin) | (value >> (pin)&1) << (bit)

/* Defines a function that moves the bits of its argument in one of those two ways. */
#define MAPPING(name, EACH, WAY)         \
    static uint32_t name(uint32_t value) \
    {                                    \
        (void)value;                     \
        return 0 EACH(WAY);              \
    }
MAPPING(pins_of_leds, PICO2_EACH_LED, TO_PIN)
MAPPING(leds_of_pins, PICO2_EACH_LED, TO_BIT)
MAPPING(pins_of_inputs, PICO2_EACH_INPUT, TO_PIN)
MAPPING(inputs_of_pins, PICO2_EACH_INPUT, TO_BIT)

uint32_t os_board_led_states; /* atomic */

void os_board_set_leds(uint16_t mask, bool on)
{
    RP(on ? RP_GPIO_OUT_SET : RP_GPIO_OUT_CLR) = pins_of_leds(mask);
    if (on)
        __atomic_fetch_or(&os_board_led_states, mask, __ATOMIC_RELAXED);
    else
        __atomic_fetch_and(&os_board_led_states, ~mask, __ATOMIC_RELAXED);
}

void os_board_toggle_leds(uint16_t mask)
{
    RP(RP_GPIO_OUT_XOR) = pins_of_leds(mask);
    __atomic_fetch_xor(&os_board_led_states, mask, __ATOMIC_RELAXED);
}

/* Two cores may have reached a pin and its bit in different orders, and then the pin is right. */
uint16_t os_board_leds(void)
{
    uint32_t unwired = ARCH_READ(os_board_led_states) & ~leds_of_pins(UINT32_MAX);
    return unwired | leds_of_pins(RP(RP_GPIO_OUT));
}

uint16_t os_board_inputs(void)
{
    return inputs_of_pins(os_pins_read(PICO2_INPUT_PINS));
}

static OsEdges_t edges_of(uint32_t edges)
{
    return (OsEdges_t){pins_of_inputs(edges), pins_of_inputs(edges >> 16)};
}

void os_board_select_edges(uint32_t edges)
{
    os_pins_select(PICO2_INPUT_PINS, edges_of(edges));
}

uint32_t os_board_take_edges(uint32_t edges)
{
    OsEdges_t taken = os_pins_take(edges_of(edges));
    return inputs_of_pins(taken.rising) | inputs_of_pins(taken.falling) << 16;
}
