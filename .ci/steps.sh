# Runs the steps of .ci/run and adds up their results. Its arguments are the steps to run, or none for all.
wanted=" $* "
logs=${CI_LOGS:-out/ci}
passed=0
failed=0
failed_steps=
mkdir -p "$logs"

# Prints "PASSED FAILED" from a log's last closing line, tap's or the plain kind; nothing if it has neither.
count() {
  local line
  line=$(grep -aE '^# \{ total: |^[0-9]+ passed, [0-9]+ failed' "$1" | tail -n 1)
  if [[ $line =~ ^([0-9]+)\ passed,\ ([0-9]+) ]]; then
    echo "${BASH_REMATCH[1]} ${BASH_REMATCH[2]}"
  elif [[ $line ]]; then
    local pass=0 fail=0
    [[ $line =~ pass:\ ([0-9]+) ]] && pass=${BASH_REMATCH[1]}
    [[ $line =~ fail:\ ([0-9]+) ]] && fail=${BASH_REMATCH[1]}
    echo "$pass $fail"
  fi
}

# step NAME LIMIT COMMAND...: a command with no closing line counts as one check.
step() {
  local name=$1 limit=$2 log=$logs/$1.log start=$SECONDS status pass fail
  shift 2
  [[ $wanted == '  ' || $wanted == *" $name "* ]] || return 0
  echo "== $name: $*"
  # A file, not a pipe, which a stray server could hold open for ever.
  timeout --kill-after=20s "$limit" "$@" </dev/null >"$log" 2>&1
  status=$?

  read -r pass fail < <(count "$log")
  [[ $pass ]] || pass=$((status == 0)) fail=0
  ((fail > 0 || (status == 0 && pass > 0))) || fail=1
  passed=$((passed + pass))
  failed=$((failed + fail))

  if ((fail == 0)); then
    grep -aE '^(ok[: ]|node-scsynth: )' "$log"
    echo "== $name passed $pass in $((SECONDS - start)) s"
  else
    failed_steps+=" $name"
    grep -a -A 30 -E '^ *not ok' "$log" | head -n 400
    tail -n 200 "$log"
    ((status == 124)) && echo "== $name ran out of its $limit"
    echo "== $name FAILED $fail (exit code $status) in $((SECONDS - start)) s; see $log"
  fi
}

finish() {
  echo "== $SECONDS s in all${failed_steps:+; failed:$failed_steps}"
  echo "$passed passed, $failed failed"
  exit $((failed > 0 || passed == 0))
}
