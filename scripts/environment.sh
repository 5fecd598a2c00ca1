# Sourced by the other scripts: makes .venv on first use, and again when pyproject.toml changes.
# `environment EXTRAS` leaves the checkout in $root and the environment in $venv.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${FAIRTT_VENV:-$root/.venv}
# Extras are compiled to bytecode on first import, and Ray starts many processes that need it.
unset PYTHONDONTWRITEBYTECODE

environment() {
  local extras=$1 stamp="$venv/installed-${1:-base}" wanted python
  wanted="$root $(cksum <"$root/pyproject.toml")"
  [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || return 0
  if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
    for python in ${PYTHON:-} python3 python3.14 python3.13 python3.12 python3.11 python ""; do
      "$python" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null && break
    done
    [ -n "$python" ] || { echo "fairtt needs Python 3.11 to 3.14; set PYTHON to one." >&2; exit 2; }
    "$python" -m venv "$venv" >&2
  fi
  echo "Installing fairtt into $venv. This takes a minute or two, once." >&2
  "$venv/bin/python" -m pip install --disable-pip-version-check ${extras:+--no-compile} \
    --editable "$root${extras:+[$extras]}" >"$venv/install.log" 2>&1 ||
    { tail -n 20 "$venv/install.log" >&2; exit 2; }
  # What has extras also serves for each of them, and for none.
  for extras in base "$1" ${1//,/ }; do echo "$wanted" >"$venv/installed-${extras:-base}"; done
}
