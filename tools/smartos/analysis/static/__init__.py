"""Makes a task set of a program's code, from what `wcet` says of it. `choose` is the way in.

actors      finds all that the kernel runs: tasks, handlers, drivers' handlers and start-up code
created     finds the tasks that are created at run time
discovery   analyses the code of them all, until that finds nothing new
waits       tells the waits that end a job from those inside one
layers      says what FreeRTOS, CMSIS-RTOS2 and POSIX threads add
objects     names the locks, events and other objects that a call can act on
transfers   turns code's accesses into bus cycles at each slave
printing    bounds the waits for the UART
devices     bounds the waits for SPI, I2C and DMA
pools       says whether a pool can run dry
calls       bounds each call of the kernel, and lists the locks that it holds
jobs        adds the kernel's calls to each stretch between two waits, and lists its locks
causes      works out how often each of those runs, and so gives each actor its parts
first_times finds, in a run, the sleep loops that start from a time that has passed
late_starts delays the causes of a task that another one has yet to create
derive      puts the task set together
measured    fills in, from a run, what the code does not bound
"""
