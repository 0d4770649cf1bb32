import { lackOfAddon } from '../../boot/load-addon.js';
import type { Command } from '../arguments.js';
import { checkDevices, checkMixer, checkOutput } from '../doctor/devices.js';
import { checkEngine, checkPlugins } from '../doctor/engine.js';
import type { Finding } from '../doctor/finding.js';
import { checkInstalledEngine, checkInstalledOutput } from '../doctor/installed.js';
import { measure, type Measured } from '../doctor/measure.js';
import { checkGovernor, checkMemoryLock, checkPriority, checkSclang } from '../doctor/system.js';
import { bootOptionsOf, LIVE_OPTIONS } from '../engine.js';
import { print, printJson } from '../terminal.js';

const COLUMNS = { status: 9, check: 20 };
const MEASURE_SECONDS = 5;
const MIN_MEASURE_SECONDS = 0.1;

function show({ status, check, detail, remedy }: Finding): void {
  const lines = [...detail.split('\n'), ...(remedy ? [`-> ${remedy}`] : [])];
  const indent = ' '.repeat(COLUMNS.status + COLUMNS.check);
  print(status.padEnd(COLUMNS.status) + check.padEnd(COLUMNS.check) + lines.join(`\n${indent}`));
}

export const command: Command = {
  notes: 'It opens the device for a moment, and plays nothing. Only an error, not a warning, makes it exit with 1.',
  options: {
    json: { help: 'Print the findings as JSON' },
    measure: {
      values: '[SECONDS]',
      help: `Also find the shortest period that holds for so long (${MEASURE_SECONDS}), and how many voices fit`,
    },
    ...LIVE_OPTIONS,
  },
  async run(args) {
    const options = bootOptionsOf(args);
    const seconds = args.number('measure', MIN_MEASURE_SECONDS) ?? MEASURE_SECONDS;
    const findings: Finding[] = [];
    const take = (finding: Finding): void => {
      findings.push(finding);
      if (!args.has('json')) show(finding);
    };
    const usesInstalled = options.engine !== 'embedded' && lackOfAddon() !== undefined;
    take(await (usesInstalled ? checkInstalledEngine() : checkEngine()));
    const works = findings[0].status === 'ok';
    if (usesInstalled && works) take(await checkInstalledOutput(options));
    const hasEngine = works && !usesInstalled;
    const output = (): Promise<Finding> => checkOutput({ ...options, pluginPaths: [] });
    const needingEngine = [() => checkPlugins(options), checkDevices, checkMixer, output, checkPriority];
    for (const check of hasEngine ? needingEngine : []) take(await check());
    for (const check of process.platform === 'linux' ? [checkMemoryLock, checkGovernor] : []) take(await check());
    take(await checkSclang());
    if (usesInstalled && args.has('measure'))
      take({ check: 'measure', status: 'note', detail: 'Only the embedded engine can be measured' });
    let measured: Measured | undefined;
    if (hasEngine && args.has('measure')) {
      const result = await measure({ ...options, pluginPaths: [] }, seconds);
      result.findings.forEach(take);
      measured = result.measured;
    }
    const ok = findings.every(({ status }) => status !== 'error');
    if (args.has('json')) printJson({ ok, findings, measured });
    return ok ? 0 : 1;
  },
};
