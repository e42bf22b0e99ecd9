/**
 * Times the built command line and page beside real lspci, and prints a Markdown table.
 * `--no-page` leaves out the browser, and `--own-dumps` uses only what is in this repository.
 */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeLargeDump } from './large-dump.js';
import { median, RUNS } from './runs.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const DUMP_WRITER = pathOf('../../../shared/tools/big-dump');
const SERVER = pathOf('../../../shared/corpus/lspci/server-xeon-8xh100-pex890xx.vvv.txt');
const FUNCTIONS = 4096;
const RUNS_AT_TEN_TIMES = 2;
const REPORT_PEAK_MEMORY = `data:text/javascript,import { writeSync } from 'node:fs'; process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

const { values: options } = parseArgs({
  options: {
    command: { type: 'string', default: pathOf('../../dist/cli/pcilens.js') },
    'no-page': { type: 'boolean' },
    'own-dumps': { type: 'boolean' },
  },
});
const isUsable = (path) => !options['own-dumps'] && existsSync(path);

function writeDump(folder, functionCount) {
  const file = join(folder, `${functionCount}.txt`);
  const descriptor = openSync(file, 'w');
  if (isUsable(DUMP_WRITER)) run(DUMP_WRITER, [String(functionCount)], { output: descriptor });
  else writeLargeDump(descriptor, functionCount);
  closeSync(descriptor);
  return file;
}

/** The whole process's wall time, and what it wrote to descriptor 3. */
function run(program, parameters, { output = 'ignore', highestStatus = 0 } = {}) {
  const start = performance.now();
  const result = spawnSync(program, parameters, { stdio: ['ignore', output, 'pipe', 'pipe'], maxBuffer: 1 << 28 });
  const seconds = (performance.now() - start) / 1000;
  if (result.error) throw new Error(`Cannot run ${program} (${result.error.code}). Install it, and try again.`);
  if (result.status === null || result.status > highestStatus)
    throw new Error(`${program} ${parameters.join(' ')} failed:\n${result.stderr}`);
  return { seconds, reported: String(result.output[3]) };
}

/** Status 1 is an answer, such as a finding. */
const pcilens = (...parameters) => run(process.execPath, [options.command, ...parameters], { highestStatus: 1 });

/** The median time of each. They take turns, so that a passing load falls on all alike. */
function medianSeconds(tasks) {
  const rounds = Array.from({ length: RUNS }, () => tasks.map((task) => task().seconds));
  return tasks.map((_, index) => median(rounds.map((round) => round[index])));
}

const inSeconds = (seconds) => `${seconds.toFixed(2)} s`;
const inMegabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

function measureCommands(file) {
  const [lspci, startUp, show, check, allocate] = medianSeconds([
    () => run('lspci', ['-F', file, '-vvv']),
    () => pcilens('--version'),
    () => pcilens('show', file),
    () => pcilens('check', file),
    () => pcilens('allocate', '--firmware', 'tight', file),
  ]);
  const besideLspci = (command, seconds, factor) => ({
    what: `\`pcilens ${command}\`, same file`,
    result: `${inSeconds(seconds)}, ${(lspci / seconds).toFixed(2)} times lspci's speed`,
    target: factor > 1 ? `at least ${factor} times as fast as lspci` : 'no slower than lspci',
    holds: seconds * factor <= lspci,
  });
  const rows = [
    { what: '`pcilens --version`', result: inSeconds(startUp) },
    {
      what: `\`lspci -F FILE -vvv\`, ${FUNCTIONS.toLocaleString('en-US')} functions, ${inMegabytes(statSync(file).size)}`,
      result: inSeconds(lspci),
    },
    besideLspci('show', show, 3),
    besideLspci('check', check, 1),
    besideLspci('allocate --firmware tight', allocate, 1),
  ];
  return { rows, lspci, show };
}

function measureTenTimes(file, showSeconds) {
  const runs = Array.from({ length: RUNS_AT_TEN_TIMES }, () =>
    run(process.execPath, ['--import', REPORT_PEAK_MEMORY, options.command, 'show', file]),
  );
  const seconds = runs.reduce((sum, each) => sum + each.seconds, 0) / runs.length;
  const peak = 1024 * Math.max(...runs.map(({ reported }) => Number(reported)));
  const { size } = statSync(file);
  return [
    {
      what: '`pcilens show`, ten times the functions',
      result: `${inSeconds(seconds)}, ${(seconds / showSeconds).toFixed(1)} times the time`,
      target: 'at most 12 times the time',
      holds: seconds <= 12 * showSeconds,
    },
    {
      what: 'Its peak memory',
      result: inMegabytes(peak),
      target: `below the file's ${inMegabytes(size)}`,
      holds: peak < size,
    },
  ];
}

function measureText() {
  const [file, name] = isUsable(SERVER)
    ? [SERVER, 'a server with 517 functions']
    : [pathOf('../fixtures/q35-expanders/lspci-vvv.txt'), 'a small virtual machine'];
  const commands = ['show', 'check'];
  return medianSeconds(commands.map((command) => () => pcilens(command, file))).map((seconds, index) => ({
    what: `\`pcilens ${commands[index]}\`, \`lspci -vvv\` text of ${name}`,
    result: inSeconds(seconds),
  }));
}

function printTable(rows) {
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}. Wall time, median of ${RUNS} runs`);
  console.log(`(mean of ${RUNS_AT_TEN_TIMES} for ten times the functions).\n`);
  console.log('| What | Result | Target | Holds |\n| --- | --- | --- | --- |');
  for (const { what, result, target = '', holds } of rows)
    console.log(`| ${what} | ${result} | ${target} | ${holds === undefined ? '' : holds ? 'yes' : 'no'} |`);
}

const folder = mkdtempSync(join(tmpdir(), 'pcilens-bench-'));
const rows = [];
try {
  if (!existsSync(options.command)) throw new Error(`There is no ${options.command}. Run \`npm run build\` first.`);
  const file = writeDump(folder, FUNCTIONS);
  const commands = measureCommands(file);
  rows.push(...commands.rows, ...measureTenTimes(writeDump(folder, 10 * FUNCTIONS), commands.show), ...measureText());
  if (!options['no-page'])
    rows.push(...(await (await import('./page.js')).measurePage(file, commands.lspci, options.command)));
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
} finally {
  rmSync(folder, { recursive: true });
}
if (rows.length > 0) printTable(rows);
