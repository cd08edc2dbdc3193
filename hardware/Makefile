# `make` builds the firmware, and `make flash PORT=/dev/ttyACM0` puts it on a board.
# Options go in DEFINES, as in DEFINES="-DLED_COUNT=120 -DRELAY_ACTIVE_LOW=1".
BUILD ?= build
PORT ?= /dev/ttyACM0
# Older Nanos need 57600.
BAUD ?= 115200
WARNINGS = -Wall -Wextra -Werror

$(BUILD)/firmware.hex: $(BUILD)/firmware.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(BUILD)/firmware.elf: firmware.c FORCE
	mkdir -p $(BUILD)
	avr-gcc -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os $(WARNINGS) $(DEFINES) -o $@ $<

$(BUILD)/simulate: simulate.c
	mkdir -p $(BUILD)
	$(CC) -std=gnu11 -O2 $(WARNINGS) -o $@ $< -lsimavr -lelf

flash: $(BUILD)/firmware.hex
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(BAUD) -U flash:w:$<:i

.PHONY: flash FORCE
