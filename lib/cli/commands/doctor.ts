import type { Command } from '../arguments.js';
import { checkDevices, checkEngine, checkOutput, checkPlugins } from '../doctor/engine.js';
import type { Finding } from '../doctor/finding.js';
import { checkGovernor, checkMemoryLock, checkPriority, checkSclang } from '../doctor/system.js';
import { bootOptionsOf, LIVE_OPTIONS } from '../engine.js';
import { print, printJson } from '../terminal.js';

const COLUMNS = { status: 9, check: 20 };

function show({ status, check, detail, remedy }: Finding): void {
  const lines = [...detail.split('\n'), ...(remedy ? [`-> ${remedy}`] : [])];
  const indent = ' '.repeat(COLUMNS.status + COLUMNS.check);
  print(status.padEnd(COLUMNS.status) + check.padEnd(COLUMNS.check) + lines.join(`\n${indent}`));
}

export const command: Command = {
  notes: 'It opens the device for a moment, and plays nothing. Only an error, not a warning, makes it exit with 1.',
  options: { json: { help: 'Print the findings as JSON' }, ...LIVE_OPTIONS },
  async run(args) {
    const options = bootOptionsOf(args);
    const findings: Finding[] = [];
    const take = async (check: () => Promise<Finding>): Promise<void> => {
      const finding = await check();
      findings.push(finding);
      if (!args.has('json')) show(finding);
    };
    await take(checkEngine);
    const output = (): Promise<Finding> => checkOutput({ ...options, pluginPaths: [] });
    const needingEngine = [() => checkPlugins(options), checkDevices, output, checkPriority];
    for (const check of findings[0].status === 'ok' ? needingEngine : []) await take(check);
    for (const check of [checkMemoryLock, checkGovernor, checkSclang]) await take(check);
    const ok = findings.every(({ status }) => status !== 'error');
    if (args.has('json')) printJson({ ok, findings });
    return ok ? 0 : 1;
  },
};
