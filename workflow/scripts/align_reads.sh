#!/usr/bin/env bash
# Usage: align_reads.sh PASSES TOTAL LOG ALIGNER [OPTION...]
#
# Runs the aligner once for each line of PASSES, and writes one SAM to standard output. LOG is
# where standard error goes. It fails unless TOTAL reads were aligned, or dropped by fastp.
#
# Trimmed reads are streamed, and never stored. fastp gets one thread, as with more the order of
# its output varies. Reads go on as a line each, the one form that HISAT2 takes from a pipe.
set -euo pipefail
passes=$1 total=$2 log=$3
shift 3

trimmed() {
    # fastp's report is held back until it ends, so that it doesn't mix with the aligner's.
    local said status=0
    { said=$(fastp "$@" --stdout --thread 1 --disable_quality_filtering --dont_eval_duplication \
        --json /dev/null --html /dev/null 2>&1 >&3) || status=$?; } 3>&1
    echo "$said" >&2
    return $status
}

as_lines() { # the name, and each mate's bases and qualities
    awk -v lines=$((4 * $1)) '
        NR % lines == 1 { read = substr($1, 2) }
        NR % 2 == 0 { read = read "\t" $0 }
        NR % lines == 0 { print read }'
}

again=
while read -r reads; do
    case $reads in
        *--in2*) trimmed $reads </dev/null | as_lines 2 | "$@" $again --12 - ;;
        --in1*) trimmed $reads </dev/null | as_lines 1 | "$@" $again --12 - ;;
        *) "$@" $again $reads </dev/null ;;
    esac
    again=--no-head
done <"$passes"

seen=$(awk '
    /^Read1 before filtering/ { sign = 1 }
    /^Read1 after filtering/ { sign = -1 }
    /^total reads:/ { n += sign * $3; sign = 0 }
    $2 == "reads;" { n += $1 }
    END { printf "%.0f", n }' "$log")
if [ "$seen" != "$total" ]; then
    echo "Some reads were lost: $seen of $total came through. If the FASTQ has empty reads, which" \
        "stop some versions of fastp, remove them or set trim: false." >&2
    exit 1
fi
