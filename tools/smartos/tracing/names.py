"""What a trace calls objects. Those of a layer get their names, and lose them, as the run goes."""

from smartos.program.kernel import Kernel


class Names:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self.labels: dict[int, str] = {}  # by the address of an object, or of a task to be
        self._handles: dict[int, int] = {}  # what each variable for one holds
        self._found: dict[int, str] = {}

    def set_handle(self, variable: int, value: int) -> None:
        if (old := self._handles.get(variable, 0)) != value:
            self._handles[variable] = value
            self._found.pop(old, None)
            self._found.pop(value, None)

    def of(self, address: int, noun: str) -> str:
        """`noun` is the object's kind, for one that has no name."""
        kernel = self._kernel
        if not kernel.layer_names or kernel.is_own_lock(address):
            return kernel.object_name(address)
        if address not in self._found:
            self._found[address] = kernel.layer_names.variable(address, self._handle)
        return self.labels.get(address) or self._found[address] or f"{noun} {address:#010x}"

    def _handle(self, variable: int) -> int:
        return self._handles.get(variable, 0)
