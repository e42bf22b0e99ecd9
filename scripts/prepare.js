// Builds for `npm pack` and for an install from git or a folder. Installing the checkout's own dependencies builds nothing.
import { realpathSync } from 'node:fs';
import { run } from './run.js';

const { npm_command: command, npm_config_local_prefix: project, npm_config_global: isGlobal } = process.env;
const isOwnInstall =
  ['ci', 'install'].includes(command) && !isGlobal && project && realpathSync(project) === realpathSync('.');
// Scripts read the name of the archive from the standard output of `npm pack`.
if (!isOwnInstall && !run('npm run build 1>&2')) process.exit(1);
