#!/bin/sh
# A CI step. It needs the whole history and the tags: with actions/checkout, `fetch-depth: 0`.
# Usage: ci-job.sh BRANCH
status=0
git amalgam tags check || status=1
git amalgam heads --check "$1" || status=1
exit "$status"
