# Running the rendering tests on every core. Shared by scripts/test and by the `run` of a bundle.

CORES=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

# The tests that only --full runs: they fuzz, try every pair, play the game, open windows or start other programs.
SLOW=(fuzz::a_long_run robustness::soak:: robustness::pairs:: robustness::examples:: playthrough demo:: browser:: the_converter_writes)

# leave_out_what_crashes ADAPTER: takes what scripts/adapter.rs prints, and adds to the array `flags`.
leave_out_what_crashes() {
    [[ $1 == *"llvmpipe Mesa 22."* ]] || return 0
    echo "Left out: the tests with Bevy's atmosphere, on which Mesa 22 crashes."
    flags+=(--skip=effects::atmosphere:: --skip=guide::the_lake)
    export VENEER_NO_ATMOSPHERE=1
}

# list_tests SUITE [FLAGS]: prints the names of the tests that the flags choose.
list_tests() {
    "$@" --list | sed -n 's/: test$//p'
}

# in_batches COUNT: joins the lines of its input into at most that many.
in_batches() {
    local names
    names=$(cat)
    [ -z "$names" ] || xargs -n $((($(wc -l <<<"$names") + $1 - 1) / $1)) <<<"$names"
}

# run_batch SUITE NAME...: it prints whole lines only, so that those of several processes do not mix.
run_batch() {
    "$1" --exact --test-threads=1 ${VENEER_REAL_ASSETS:+--include-ignored} "${@:2}" 2>&1 | grep --line-buffered .
    local status=${PIPESTATUS[0]}
    # 101 means that tests failed, and they have said so.
    case $status in
    0 | 101) ;;
    *) echo "test $2 to ${!#} ... FAILED, as their process crashed with status $status. The later ones did not run" ;;
    esac
    [ "$status" = 0 ]
}

# run_tests SUITE [FLAGS]: a process renders one test at a time, so this runs one process on each core. Neighbours share a
# process, because they share shaders. Each slow test has its own, and they start first, so that all end together.
run_tests() {
    local names log status=0
    names=$(list_tests "$@") || return
    log=$(mktemp)
    export -f run_batch
    {
        grep --fixed-strings "${SLOW[@]/#/--regexp=}" <<<"$names" || true
        { grep --invert-match --fixed-strings "${SLOW[@]/#/--regexp=}" <<<"$names" || true; } | in_batches $((4 * CORES))
    } | xargs -L 1 -P "$CORES" bash -c 'run_batch "$@"' bash "$1" | tee "$log" || status=$?

    echo "Of $(grep --count . <<<"$names") tests, $(grep --count '^test .* ok$' "$log") passed" \
        "and $(grep --count '^test .* \.\.\. ignored' "$log") were ignored."
    grep '^test .* \.\.\. FAILED' "$log" || true
    rm "$log"
    return $status
}
