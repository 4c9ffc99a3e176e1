# Add to .gitlab-ci.yml, and set the CI/CD variable AMALGAM_PACKAGE to your copy of
# git-amalgam, as npm takes it: git+https://example.com/git-amalgam.git#COMMIT
#
# Under Settings > CI/CD > Job token permissions, turn on "Allow Git push requests to the
# repository". Add an hourly pipeline schedule too: a deletion starts no pipeline, and a
# tag's pipeline is as of the tagged commit, which may not have this job.
record-tags:
  # Every pipeline has this stage, whatever its own `stages` are. But GitLab starts no pipeline
  # for it alone: if none of your jobs runs for a tag or a schedule, name one of your stages.
  stage: .post
  needs: []
  # The pipeline's scripts, services and cache are meant for its own jobs.
  inherit: { default: [tags] }
  before_script: []
  after_script: []
  image: node:22
  resource_group: record-tags
  rules:
    - if: $CI_COMMIT_TAG
    - if: $CI_PIPELINE_SOURCE == "schedule"
  variables:
    GIT_STRATEGY: clone
    GIT_DEPTH: '1'
  script:
    - git remote set-url origin "$CI_REPOSITORY_URL"
    - npx --yes --package="${AMALGAM_PACKAGE:?}" git-amalgam tags record --repair
