"""What the kernel calls its input sections, for tools that read a link. It imports nothing, as
placement needs it within each link."""

RESET = ".os_reset"
VECTORS = ".os_vectors"
TASKS = ".os_tasks."  # and the core's number
HANDLERS = ".os_handlers"
STARTUPS = ".os_startups"
HOOKS = ".os_hooks"
KEPT_SHARED = (".data.os_shared.", ".bss.os_shared.")  # by <kernel/placement.h>

HANDLER_CORE_OFFSET = 8  # of `core` in a row of HANDLERS, an OsCallback_t
HANDLER_STACK = "os_handler_stack_{}"  # the symbol at its bottom, for each core
