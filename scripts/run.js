import { spawnSync } from 'node:child_process';

/** Whether the command succeeded. It goes through a shell, since on Windows npm and its tools are batch files. */
export function run(command) {
  console.error(`> ${command}`);
  return spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;
}
