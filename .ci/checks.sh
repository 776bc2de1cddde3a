# What the checks share. They take the program and the directory of samples as their arguments.
program=$(realpath "$1")
data=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PATH=$(realpath "$(dirname "$0")"):$PATH
passed=0 failed=0

check() {
  if "$@"; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    echo "FAILED: $*"
  fi
}

# stops PATTERN ARGUMENTS...: the program exits 1, and says this.
stops() {
  "$program" "${@:2}" > /dev/null 2> "$scratch/error"
  [ $? = 1 ] && grep -q "$1" "$scratch/error"
}

finish() {
  echo "$1: $passed passed, $failed failed"
  [ "$failed" = 0 ]
}
