/** A Jest reporter that fails the run if a test was skipped. */
export default class ForbidSkips {
  #chosen;
  #error;

  constructor({ testNamePattern = '' }) {
    // Jest also calls a test skipped if -t leaves it out.
    this.#chosen = new RegExp(testNamePattern, 'i');
  }

  onRunComplete(_, { testResults }) {
    const skipped = testResults
      .flatMap((file) => file.testResults)
      .filter(({ status, fullName }) => !['passed', 'failed'].includes(status) && this.#chosen.test(fullName))
      .map(({ fullName }) => fullName);
    if (skipped.length === 0) return;
    this.#error = new Error(['No test may be skipped in this run, but these were:', ...skipped].join('\n  '));
    console.error(`\n${this.#error.message}`);
  }

  getLastError() {
    return this.#error;
  }
}
