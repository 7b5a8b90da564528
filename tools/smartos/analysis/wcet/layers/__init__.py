"""The calls of FreeRTOS, CMSIS-RTOS2 and POSIX threads, each in terms of the kernel's own.

facts                    which code is a layer's, its settings, and the objects that it has made
caller                   one call, and the steps from which its model is made
freertos, cmsis, posix   a model for each call that the analysis knows
paths                    bounds the layers' own code

A function of a layer with no model is followed like any other if it stays out of the kernel. If
not, the program is outside the model, and the report names the call.
"""
