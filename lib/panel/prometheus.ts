import type { Health } from './health.js';

export const PROMETHEUS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

type Row = [name: string, help: string, value: number | boolean | undefined, labels?: Record<string, string>];

function labelsOf(labels: Row[3]): string {
  if (!labels) return '';
  const escape = (text: string): string => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return `{${Object.entries(labels)
    .map(([name, value]) => `${name}="${escape(value)}"`)
    .join(',')}}`;
}

/** A summary in Prometheus's text format. What is not known is left out. */
export function toPrometheus({ ok, problem, uptime, info, synths, load, metrics, failureCount }: Health): string {
  const rows: Row[] = [
    ['up', '1 while sound runs.', ok],
    ['device_lost', '1 while the audio device is lost.', problem?.code === 'deviceLost'],
    ['stalled', '1 while the engine computes nothing.', problem?.code === 'stalled'],
    ['device_info', 'The driver and the device in use.', 1, { driver: info.driver, device: info.device }],
    ['uptime_seconds', 'Time since the last boot, on the sample clock.', uptime],
    ['sample_rate_hertz', 'Frames in a second.', info.sampleRate],
    ['period_frames', 'Frames that the device takes at a time.', info.periodSize],
    ['synths', 'Synths in the engine.', synths],
    ['load_ratio', 'Share of the time that the engine needs.', load],
    ['peak_load_ratio', 'The highest load of the last second or two.', metrics?.peakLoad],
    ['scheduled_bundles', 'Bundles that wait for their time.', metrics?.scheduledBundles],
    ['pending_requests', 'Requests and bundles that wait for their outcome.', metrics?.pendingRequests],
    ['xruns_total', 'Gaps in the sound.', metrics?.xruns],
    ['late_bundles_total', 'Bundles that came after their time.', metrics?.lateBundles],
    ['clipped_samples_total', 'Output samples beyond full scale.', metrics?.clippedSamples],
    ['invalid_samples_total', 'NaN or infinite output samples.', metrics?.invalidSamples],
    ['dropped_triggers_total', 'Triggers that JavaScript had no time for.', metrics?.droppedTriggers],
    ['failures_total', 'Failures that rejected no promise.', failureCount],
    ['resident_memory_bytes', 'Memory of the whole process.', process.memoryUsage.rss()],
  ];
  return rows
    .filter(([, , value]) => value !== undefined)
    .map(([short, help, value, labels]) => {
      const name = `scsynth_${short}`;
      const type = name.endsWith('_total') ? 'counter' : 'gauge';
      return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${name}${labelsOf(labels)} ${Number(value)}\n`;
    })
    .join('');
}
