# Copy to .github/workflows/tags.yml, and set the repository variable AMALGAM_PACKAGE to
# your copy of git-amalgam, as npm takes it: git+https://example.com/git-amalgam.git#COMMIT
name: Record tags

on:
  push:
    tags: ['**']
  delete:
  # A push of more than three tags makes no event, and a tag's push runs
  # the workflow as of the tagged commit, which may not have this one.
  schedule:
    - cron: '37 * * * *'
  workflow_dispatch:

permissions:
  contents: write

concurrency: record-tags

jobs:
  record:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.repository.default_branch }}
          # GitHub's own token may not push a tag to a commit with other workflow files.
          # For those repairs, store a token that may write contents and workflows.
          token: ${{ secrets.AMALGAM_TOKEN || github.token }}
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npx --yes --package="${AMALGAM_PACKAGE:?}" git-amalgam tags record --repair
        env:
          AMALGAM_PACKAGE: ${{ vars.AMALGAM_PACKAGE }}
