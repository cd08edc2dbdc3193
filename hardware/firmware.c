/* The pedal, buttons, tray lights and work-light relay, for an Arduino Uno or Nano (ATmega328P, 16 MHz).
 *
 * Nothing uses interrupts, since they would spoil the strip's timing. The serial port is polled
 * between one LED and the next, so no byte is lost. docs/hardware.md gives the wiring and the protocol.
 */
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <util/delay.h>

#ifndef LED_COUNT
#define LED_COUNT 300
#endif
#ifndef RELAY_ACTIVE_LOW
#define RELAY_ACTIVE_LOW 0
#endif
/* For the relay to open and the lamp to stop glowing. The host waits a second in all. */
#ifndef AFTERGLOW_MS
#define AFTERGLOW_MS 150
#endif

#define STRIP_BIT PD6
#define RELAY_BIT PD7
/* Timer 1 counts 64 microseconds at a time. */
#define TICKS(ms) ((uint16_t)((ms) * 1000UL / 64))
/* A contact counts once it has stayed closed, or open, for this long. */
#define CLOSE_MS 20
#define OPEN_MS 60

enum light { OFF, TAKE, PUT_BACK };

/* Green, red and blue, in the order in which a WS2812 takes them: white to take, blue to put back. */
static const uint8_t colours[3][3] = {{0, 0, 0}, {96, 96, 96}, {0, 0, 96}};

struct button {
    volatile uint8_t *const port;
    const uint8_t mask;
    /* None for the button that switches the lights. */
    const char *const message;
    bool is_down;
    uint16_t since;
};

static struct button buttons[] = {
    {&PIND, _BV(PD2), "S 1", false, 0}, {&PIND, _BV(PD3), "D", false, 0},  {&PIND, _BV(PD4), "P", false, 0},
    {&PIND, _BV(PD5), "L", false, 0},   {&PINB, _BV(PB0), "SB", false, 0}, {&PINB, _BV(PB1), "SF", false, 0},
    {&PINB, _BV(PB2), NULL, false, 0},
};

static uint8_t lights[LED_COUNT];
static bool is_lit;
/* The host has asked for dark, so the button cannot switch the lights on. */
static bool is_held;
/* The indices wrap by themselves. */
static char inbox[256];
static uint8_t inbox_start, inbox_end;
/* The request for dark that is still to be answered, or 0; and when the lights went out. */
static uint16_t token, dark_since;

static inline void listen(void) {
    if (UCSR0A & _BV(RXC0)) {
        inbox[inbox_end++] = (char)UDR0;
    }
}

static void say(const char *text) {
    for (; *text; text++) {
        while (!(UCSR0A & _BV(UDRE0))) {
            listen();
        }
        UDR0 = (uint8_t)*text;
    }
}

static void say_line(const char *text) {
    say(text);
    say("\r\n");
}

/* A 0 is high for 5 cycles (0.31 microseconds) and a 1 for 12 (0.75), of 20 or 21. */
static inline void send_byte(uint8_t value) {
    uint8_t bits = 8;
    __asm__ volatile("1: sbi %[port], %[pin]\n"
                     "   rjmp .+0\n"
                     "   sbrs %[value], 7\n"
                     "   cbi %[port], %[pin]\n"
                     "   rjmp .+0\n"
                     "   rjmp .+0\n"
                     "   rjmp .+0\n"
                     "   cbi %[port], %[pin]\n"
                     "   lsl %[value]\n"
                     "   rjmp .+0\n"
                     "   dec %[bits]\n"
                     "   brne 1b\n"
                     : [value] "+r"(value), [bits] "+r"(bits)
                     : [port] "I"(_SFR_IO_ADDR(PORTD)), [pin] "I"(STRIP_BIT));
}

static void switch_lights(bool on) {
    if (on != RELAY_ACTIVE_LOW) {
        PORTD |= _BV(RELAY_BIT);
    } else {
        PORTD &= (uint8_t)~_BV(RELAY_BIT);
    }
    for (uint16_t led = 0; led < LED_COUNT; led++) {
        const uint8_t *colour = colours[on ? lights[led] : OFF];
        send_byte(colour[0]);
        send_byte(colour[1]);
        send_byte(colour[2]);
        listen();
    }
    /* The strip shows what it was sent once the line has been low for 280 microseconds. */
    for (uint8_t wait = 0; wait < 30; wait++) {
        _delay_us(10);
        listen();
    }
    if (is_lit && !on) {
        dark_since = TCNT1;
    }
    is_lit = on;
}

/* Words such as T12 and R7. */
static void read_lights(char *words) {
    memset(lights, OFF, sizeof lights);
    for (const char *word = strtok(words, " "); word; word = strtok(NULL, " ")) {
        const unsigned long led = strtoul(word + 1, NULL, 10);
        if (led < LED_COUNT && (word[0] == 'T' || word[0] == 'R')) {
            lights[led] = word[0] == 'T' ? TAKE : PUT_BACK;
        }
    }
}

static void obey(char *line) {
    if (strncmp(line, "PF ", 3) == 0) {
        say_line("UNDERSTUDY 1");
    } else if (strncmp(line, "UD ", 3) == 0) {
        token = (uint16_t)strtoul(line + 3, NULL, 10);
        is_held = true;
        switch_lights(false);
    } else if (strncmp(line, "SH ", 3) == 0 && is_lit) {
        switch_lights(false);
    } else if (strcmp(line, "UL") == 0 || strncmp(line, "UL ", 3) == 0) {
        token = 0;
        is_held = false;
        read_lights(line + 2);
        switch_lights(true);
    }
}

/* Lines with noise in them, and overlong ones, are dropped. */
static void read_inbox(void) {
    static char line[128];
    static uint8_t length;
    static bool is_spoiled;
    while (inbox_start != inbox_end) {
        const char letter = inbox[inbox_start++];
        if (letter == '\r' || letter == '\n') {
            line[length] = '\0';
            if (!is_spoiled) {
                obey(line);
            }
            length = 0;
            is_spoiled = false;
        } else if (letter < ' ' || letter > '~' || length == sizeof line - 1) {
            is_spoiled = true;
        } else {
            line[length++] = letter;
        }
        listen();
    }
}

static void watch(struct button *button) {
    const bool is_closed = !(*button->port & button->mask);
    if (is_closed == button->is_down) {
        button->since = TCNT1;
    } else if ((uint16_t)(TCNT1 - button->since) >= (is_closed ? TICKS(CLOSE_MS) : TICKS(OPEN_MS))) {
        button->is_down = is_closed;
        button->since = TCNT1;
        if (is_closed && button->message) {
            say_line(button->message);
        } else if (is_closed && !is_held) {
            switch_lights(!is_lit);
        }
    }
}

int main(void) {
    /* 57600 baud, 8N1. */
    UCSR0A = _BV(U2X0);
    UBRR0 = 34;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    TCCR1B = _BV(CS12) | _BV(CS10);
    PORTD = _BV(PD2) | _BV(PD3) | _BV(PD4) | _BV(PD5) | (RELAY_ACTIVE_LOW ? _BV(RELAY_BIT) : 0);
    PORTB = _BV(PB0) | _BV(PB1) | _BV(PB2);
    DDRD = _BV(STRIP_BIT) | _BV(RELAY_BIT);
    /* A reset may come during an exposure, so the box starts dark. */
    switch_lights(false);
    say_line("\r\nUNDERSTUDY 1 BOOT");
    for (;;) {
        read_inbox();
        for (uint8_t index = 0; index < sizeof buttons / sizeof *buttons; index++) {
            listen();
            watch(&buttons[index]);
        }
        if (token && (uint16_t)(TCNT1 - dark_since) >= TICKS(AFTERGLOW_MS)) {
            char digits[6] = {0};
            say("DARK ");
            say_line(utoa(token, digits, 10));
            token = 0;
        }
    }
}
