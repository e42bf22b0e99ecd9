// Prints the last line of .ci/run. Arguments: the exit status of `npm test`, then that of each other check.
import { existsSync, readFileSync } from 'node:fs';

/** A runner that left no report did not get to run, which is one failure. */
function tally(path, count) {
  return existsSync(path) ? count(JSON.parse(readFileSync(path, 'utf8'))) : { passed: 0, failed: 1 };
}

const unit = tally('test-results/vitest.json', ({ numPassedTests, numFailedTests, testResults }) => {
  const brokenFiles = testResults.filter(
    ({ status, assertionResults }) => status === 'failed' && !assertionResults.some((test) => test.status === 'failed'),
  );
  return { passed: numPassedTests, failed: numFailedTests + brokenFiles.length };
});
const browser = tally('test-results/playwright.json', ({ stats, errors }) => ({
  passed: stats.expected,
  failed: stats.unexpected + stats.flaky + errors.length,
}));

const [testStatus, ...checkStatuses] = process.argv.slice(2).map(Number);
const failedChecks = checkStatuses.filter((status) => status !== 0).length;
const passed = unit.passed + browser.passed + checkStatuses.length - failedChecks;
// An unhandled error fails a run without failing any one test.
const failed = Math.max(unit.failed + browser.failed, testStatus === 0 ? 0 : 1) + failedChecks;
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed === 0 ? 0 : 1);
