"""A mailbox's `send` beside lwIP's. The headers here stand in for lwIP's: they have its guards and
its ways of giving `send` a meaning, and nothing else."""

import pytest

from smartos.chip import generate

HEADERS = {
    "arch/cc.h": "",
    "lwipopts.h": "#define LWIP_SOCKET 1\n",
    "lwip/opt.h": "#pragma once\n#include <lwipopts.h>\n#define DHCP6_DEBUG 0\n",
    "lwip/sockets.h": """#ifndef LWIP_HDR_SOCKETS_H
        #define LWIP_HDR_SOCKETS_H
        #include <lwip/opt.h>
        #include <stddef.h>
        #if LWIP_COMPAT_SOCKETS == 2
        #define lwip_send send
        #endif
        #ifdef __cplusplus
        extern "C"
        #endif
        int lwip_send(int socket, const void *data, size_t size, int flags);
        #if LWIP_COMPAT_SOCKETS == 1
        #define recv(a, b, c, d) lwip_recv(a, b, c, d)
        #define send(a, b, c, d) lwip_send(a, b, c, d)
        #endif
        #endif
        """,
}
OURS, THEIRS = "#include <arch/message_passing.h>\n", "#include <lwip/sockets.h>\n"
# As lwIP's own source does, with a port that uses mailboxes.
STACK = f"""{THEIRS}{OURS}
    int lwip_send(int socket, const void *data, size_t size, int flags)
    {{ return socket + *(const char *)data + size + flags; }}"""
MAIN = """#include <kernel/smartos.h>
    OS_CREATE_MAILBOX(box, 1, 1);
    OS_TASK(t, 1, 128, 1);
    OS_TASKENTRY(t) {
        char byte = 0;
        bool sent = send(&mailbox_box, 1, 2, "a") && !send(&mailbox_box, 1, 2, "b");
        sent = sent && receive(&mailbox_box, 1, NULL, &byte) && byte == 'a';
        os_exit(sent ? send(1, "a", 2, 3) + lwip_send(0, "\\1", 0, 0) : 0);
    }"""


@pytest.mark.parametrize("main", ["main.c", "main.cpp"])
@pytest.mark.parametrize("order", [OURS + THEIRS, THEIRS + OURS], ids=["ours first", "ours last"])
@pytest.mark.parametrize("compat", [1, 2])
def test_both_kinds_of_send_work(run_app, tmp_path, compat, order, main):
    generate.write(tmp_path / "include", HEADERS)
    generate.write(tmp_path / "app", {main: order + MAIN, "stack.c": STACK})
    flags = [f"-I{tmp_path}/include", f"-DLWIP_COMPAT_SOCKETS={compat}", "-Wall", "-Werror"]
    run = run_app(tmp_path / "app", cflags=flags, timeout="1ms")
    assert run.exit == 104, run
