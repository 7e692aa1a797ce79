"""The C library for microcontrollers, generated from a release. Its fixed parts are in c/."""
