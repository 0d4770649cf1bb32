// Writes, beside a carried engine, each part's licence, exact version and where its source is had.
import fs from 'node:fs';
import path from 'node:path';
import { emptyFolder, readJson, root } from '../setup/shell.js';

const COMMON_LICENSES = '/usr/share/common-licenses';

const introduction = `# What this folder carries

The files of \`engine/\` come from Debian's binary packages. \`licenses/\` has each package's copyright file, and the
licence texts that those cite under ${COMMON_LICENSES}. \`parts.json\` has this table, with each package's checksum.

To get a part's complete source, with Debian's patches and build rules, run the command in its row on Debian. Debian's
snapshot archive keeps versions that have since been replaced.

node-scsynth changed the files' dynamic linking tables, and none of their code. libscsynth no longer links JACK or
Avahi, and the other libraries have \`.sc.\` for \`.so.\` in their names. \`scripts/setup/carried-engine.js\` in this
package makes those changes. The addon's own source is in \`native/\`.
`;

export function writeNotices(engine, folder) {
  const licenses = emptyFolder(path.join(folder, 'licenses'));
  for (const { name } of engine.packages) {
    const text = fs.readFileSync(
      path.join(engine.folder, 'unpacked', name, 'usr/share/doc', name, 'copyright'),
      'utf8',
    );
    fs.writeFileSync(path.join(licenses, `${name}.txt`), text);
    for (const [, cited] of text.matchAll(/common-licenses\/([\w.-]*\w)/g)) {
      const file = path.join(COMMON_LICENSES, cited);
      if (fs.existsSync(file)) fs.copyFileSync(file, path.join(licenses, `${cited}.txt`));
    }
  }
  const addonApi = path.join(root, 'node_modules/node-addon-api');
  fs.copyFileSync(path.join(addonApi, 'LICENSE.md'), path.join(licenses, 'node-addon-api.txt'));

  const rows = engine.packages.map(({ name, version, source, sourceVersion, homepage, files }) => {
    const carried = files.length > 1 ? `${path.dirname(files[0])}/` : files[0];
    return `| ${carried} | ${name} | ${version} | \`apt-get source ${source}=${sourceVersion}\` | ${homepage ?? ''} |`;
  });
  const { version } = readJson(path.join(addonApi, 'package.json'));
  const lines = [
    introduction,
    '| File | Package | Version | Source | Project |',
    '| --- | --- | --- | --- | --- |',
    ...rows,
    `\nThe addon is compiled with the headers of the npm package node-addon-api ${version}.\n`,
  ];
  fs.writeFileSync(path.join(folder, 'NOTICE.md'), lines.join('\n'));
  fs.writeFileSync(path.join(folder, 'parts.json'), JSON.stringify(engine.packages, null, 2) + '\n');
}
