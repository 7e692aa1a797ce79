name: beatforge
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
