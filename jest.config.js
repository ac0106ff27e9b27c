const shared = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: {
    '\\.tsx?$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          experimental: { keepImportAttributes: true },
          transform: { react: { runtime: 'automatic', importSource: 'preact' } },
        },
      },
    ],
  },
  setupFiles: ['<rootDir>/test/support/setup.ts'],
  roots: ['<rootDir>/test'],
};

export default {
  testTimeout: 120_000,
  projects: [
    { ...shared, displayName: 'unit', testPathIgnorePatterns: ['/test/real-servers/'] },
    { ...shared, displayName: 'engines', testMatch: ['<rootDir>/test/real-servers/**/*.test.ts'] },
    // No tests, but they need the tests' servers.
    { ...shared, displayName: 'freeze', testMatch: ['<rootDir>/test/releases/freeze.ts'] },
    {
      ...shared,
      displayName: 'bench',
      testMatch: ['<rootDir>/test/bench/{round-trips,fetch,large-company,largest-files}.ts'],
    },
  ],
};
