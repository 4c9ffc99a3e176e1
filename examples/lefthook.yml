# Commit this as lefthook.yml, and run `git amalgam install --hooks none` in each clone.
# lefthook skips a pre-push command when only tags are pushed, so that one is a script.
# Commit it as .lefthook/pre-push/amalgam, with this line:
#   exec git amalgam hook pre-push "$@"
output: [execution_out]
pre-push:
  follow: true
  scripts: { amalgam: { runner: sh, use_stdin: true } }
post-merge:
  follow: true
  commands: { amalgam: { run: 'git amalgam hook post-merge {1}' } }
post-rewrite:
  follow: true
  commands: { amalgam: { run: 'git amalgam hook post-rewrite {1}' } }
post-commit:
  follow: true
  commands: { amalgam: { run: 'git amalgam hook post-commit' } }
post-checkout:
  follow: true
  commands: { amalgam: { run: 'git amalgam hook post-checkout {1} {2} {3}' } }
