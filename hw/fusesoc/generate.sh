#!/bin/sh
# FuseSoC's generator for every core here: writes one part's sources into the working folder.
# The argument is FuseSoC's YAML file, with the parameter `part`.
set -eu
part=$(sed -n 's/^ *part: *//p' "$1")
exec "$(dirname "$0")/../../smartos" generate . --fusesoc "$part"
