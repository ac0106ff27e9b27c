// Loaded into the CLI with --import: after N files, every write finds the disk full.
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';

let left = Number(process.env.DISK_FULL_AFTER);
const { writeFile } = fs;
fs.writeFile = async (file, ...rest) => {
  if (left-- > 0) return writeFile(file, ...rest);
  await writeFile(file, '');
  throw Object.assign(new Error('ENOSPC: no space left on device, write'), {
    code: 'ENOSPC',
    syscall: 'write',
  });
};
syncBuiltinESMExports();
