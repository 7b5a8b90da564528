"""`info tasks` and `task`. GDB loads this file, into its own Python; relay.py does the work."""

import gdb


def _ask(command: str) -> str:
    if not gdb.selected_thread():
        raise gdb.GdbError("The program is not being run.")
    text = str(gdb.execute(f"monitor {command}", to_string=True))
    if text.startswith("Cannot "):
        raise gdb.GdbError(text.strip())
    return text


def _view(task: str) -> str:
    """Shows a task's registers in place of the core's, or with no task, the core's again."""
    title = _ask(f"task-view {task}")
    gdb.execute("maintenance flush register-cache", to_string=True)
    return title


class InfoTasks(gdb.Command):  # type: ignore[misc]
    """List the kernel's tasks: core, priority, state, what each waits for, and where."""

    def invoke(self, _argument: str, _from_tty: bool) -> None:
        gdb.write(_ask("tasks"))


class Task(gdb.Command):  # type: ignore[misc]
    """Run a command on a task's stack, whether the task runs or sleeps.
    Usage: task NAME|ID|all [COMMAND]
    The default is `backtrace`. Try `backtrace full`, or `faas print x` for a local variable."""

    def invoke(self, argument: str, _from_tty: bool) -> None:
        wanted, _, command = argument.removeprefix("apply ").strip().partition(" ")
        if not wanted:
            raise gdb.GdbError("Usage: task NAME|ID|all [COMMAND]")
        tasks = _ask(f"task-find {wanted}").split()
        level = gdb.selected_frame().level()
        try:
            for task in tasks:
                gdb.write(title := _view(task))
                if title.endswith(":\n"):
                    gdb.execute(command or "backtrace")
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None
        finally:
            _view("")
            gdb.execute(f"select-frame level {level}")


InfoTasks("info tasks", gdb.COMMAND_STATUS)
Task("task", gdb.COMMAND_STACK)
# Reading code from the ELF file, and not through JTAG, makes every stop quicker.
gdb.execute("set trust-readonly-sections on")
gdb.execute("set remotetimeout 60")
