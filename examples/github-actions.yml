# Copy to .github/workflows/schedspec.yml, in a project that has schedspec among its devDependencies.
name: schedspec
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci
      # Exit 1 is violated or unsafe, and 3 is undecided. Both fail the job.
      - run: npx schedspec check --junit findings/junit.xml --markdown findings/summary.md
      - if: ${{ !cancelled() }}
        run: cat findings/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: schedspec-findings
          path: findings/
