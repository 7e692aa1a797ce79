// Beats and episodes from an AD8232 board, on the serial monitor at 115200 baud.
// Research software, not a medical device. Run from a battery while electrodes are on a person.
//
// It needs a 32-bit board with 256 KB of flash and 64 KB of RAM, or switches in beatforge.h.
#include <beatforge.h>

// Any two digital pins will do, but 6 to 11 are an ESP32's flash.
const int SIGNAL_PIN = A0, LEAD_OFF_PLUS_PIN = 4, LEAD_OFF_MINUS_PIN = 13;
const unsigned long FS = 250, PERIOD_US = 1000000 / FS;

bf_stream stream;
unsigned long due_us;

void show(const bf_event *event, void *) {
  Serial.print((double)event->sample / FS);
  Serial.print(" s: ");
  Serial.print(bf_kind_name(event->kind));
  if (event->kind == BF_BEAT) {
    Serial.print(' ');
    Serial.print(event->label);
  }
  Serial.println();
}

void setup() {
  Serial.begin(115200);
  pinMode(LEAD_OFF_PLUS_PIN, INPUT);
  pinMode(LEAD_OFF_MINUS_PIN, INPUT);
  if (bf_self_test(&stream) == BF_OK) bf_init(&stream, FS, show, NULL);
  else Serial.println("this build computes wrongly");
  due_us = micros();
}

// On a board too slow for a call in each period, read the pin in a timer interrupt, into a queue.
void loop() {
  if ((int32_t)(micros() - due_us) < 0) return;
  due_us += PERIOD_US;
  bool is_off = digitalRead(LEAD_OFF_PLUS_PIN) || digitalRead(LEAD_OFF_MINUS_PIN);
  int16_t sample = (int16_t)(is_off ? BF_MISSING_I16 : analogRead(SIGNAL_PIN));
  bf_write_i16(&stream, &sample, 1);
}
