// Every instrumented file imports this, in a test, a command, a Lambda or a page. `run.ts` fills in the folder.
const node = globalThis.process;
const file = `${'COUNTS_FOLDER'}/${Math.random().toString(36).slice(2)}`;

function save() {
  const counts = Object.values(globalThis.__coverage__ ?? {}).map(({ path, s, f, b }) => [path, s, f, b]);
  // A test may have forbidden this process to write.
  if (node.permission?.has('fs.write') === false) return;
  // Not by the functions that tests replace in order to kill a command or fill its disk.
  const { closeSync, openSync, writeSync } = node.getBuiltinModule('node:fs');
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, `${JSON.stringify(counts)}\n`);
  closeSync(descriptor);
}

if (globalThis.afterAll) {
  globalThis.afterAll(save);
} else if (node?.send) {
  // A Lambda's process ends by being killed, so it saves before each answer.
  const send = node.send.bind(node);
  node.send = (message) => (save(), send(message));
} else {
  node?.on('exit', save);
}
