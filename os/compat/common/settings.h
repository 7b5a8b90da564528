/* How a layer tells `smartos analyze` of the settings that it was built with. */
#ifndef OS_COMPAT_COMMON_SETTINGS_H
#define OS_COMPAT_COMMON_SETTINGS_H

/* In a function: defines the symbol `os_<layer>_setting_<name>`, whose address is the constant
 * `value`. It takes no memory. tools/smartos/analysis/wcet/layers reads it. */
#define OS_TELL_THE_ANALYSER(layer, name, value) \
    __asm__ volatile(".set os_" #layer "_setting_" #name ", %0" : : "i"(value))

#endif
