// Loaded into the CLI with --import: after N files, every write finds the disk full.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let left = Number(process.env.DISK_FULL_AFTER);
const { writeFileSync } = fs;
const { writeFile } = fs.promises;
function takeRoom(file) {
  if (left-- > 0) return;
  writeFileSync(file, '');
  throw Object.assign(new Error('ENOSPC: no space left on device, write'), {
    code: 'ENOSPC',
    syscall: 'write',
  });
}
fs.writeFileSync = (file, ...rest) => (takeRoom(file), writeFileSync(file, ...rest));
fs.promises.writeFile = async (file, ...rest) => (takeRoom(file), writeFile(file, ...rest));
syncBuiltinESMExports();
