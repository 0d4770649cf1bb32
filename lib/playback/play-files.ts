import { attempt, ignore } from '../async/promises.js';
import { checkBoolean, checkFunction, invalidArgument, ScsynthError } from '../errors/index.js';
import { checkPath } from '../files/check-path.js';
import { checkSeed } from '../patterns/values/random.js';
import { accessOf } from '../server/access.js';
import type { Server } from '../server/index.js';
import { BufferedTrack } from './buffered-track.js';
import { checkFade } from './levels.js';
import type { OpenTrack } from './open-sound.js';
import { type PlaybackOptions, settingsOf } from './options.js';
import { loadOutputDefinition, startPlaylistNodes } from './playlist-nodes.js';
import { Playlist, type PlaylistSettings, type Track } from './playlist.js';
import { prepare } from './prepare.js';
import { fileStreamsOf, StreamedSound } from './streamed-sound.js';
import { TrackOrder } from './track-order.js';
import { TrackSupply } from './track-supply.js';

/** Options of `playFiles`. `loop` repeats the whole list, and `fadeIn` and `fadeOut` are of its first and last file. */
export interface PlaylistOptions extends PlaybackOptions {
  /** Seconds for which neighbours overlap, up to half of either. At 0, the default, they join with no gap. */
  readonly crossfade?: number;
  /** Plays each round in a new random order. */
  readonly shuffle?: boolean;
  /** Makes the shuffle repeat. */
  readonly seed?: number;
  /** Called as each file becomes the current one: after a cross-fade, once the file before has ended. */
  readonly onTrack?: (track: Track) => void;
}

function playlistSettingsOf(server: Server, files: unknown, options: PlaylistOptions): PlaylistSettings {
  const settings = settingsOf('playFiles', server, options, ['crossfade', 'shuffle', 'seed', 'onTrack']);
  const { crossfade = 0, onTrack } = options;
  const given: unknown[] = Array.isArray(files) ? files : [files];
  if (given.length === 0) throw invalidArgument('the files of playFiles', 'a folder, or at least one path', files);
  return {
    ...settings,
    sources: Array.from(given, (path) => checkPath('a path of playFiles', path)),
    crossfade: checkFade('crossfade', crossfade),
    onTrack: onTrack === undefined ? undefined : checkFunction('onTrack', onTrack),
  };
}

/**
 * Plays a folder, or a list of files and folders, with no gaps or with cross-fades. Resolves once the first files are
 * ready, and rejects if none can be played.
 */
export function playFiles(
  server: Server,
  files: string | URL | readonly (string | URL)[],
  options: PlaylistOptions = {},
): Promise<Playlist> {
  return attempt(() => {
    const settings = playlistSettingsOf(server, files, options);
    const { sources, destination, crossfade, loop } = settings;
    const { shuffle = false, seed } = options;
    const order = new TrackOrder(
      sources,
      checkBoolean('shuffle', shuffle),
      seed === undefined ? seed : checkSeed('seed', seed),
    );
    const access = accessOf(server);
    return prepare('playFiles', access, options, async (assertWanted) => {
      if (!fileStreamsOf(access) && access.info.engine === 'embedded')
        throw new ScsynthError('UNSUPPORTED', 'In a score, nothing tells when a file ends. Use playFile, or render().');
      let lead = 0;
      const open = async (path: string): Promise<OpenTrack> => {
        const request = { path, destination, loop: false, start: 0 };
        if (!fileStreamsOf(access)) return BufferedTrack.open(server, request);
        const sound = await StreamedSound.open(server, request, { lead, joinsNext: crossfade === 0 });
        lead = sound.nextLead;
        return sound;
      };
      const supply = new TrackSupply(order, loop, open, (error) => access.events.fail(error));
      const definition = await loadOutputDefinition(server, destination.width);
      const first = await supply.next(() => access.isOpen);
      let playlist;
      try {
        assertWanted();
        if (!first) throw supply.describeLack(sources);
        playlist = new Playlist(server, settings, supply, first, startPlaylistNodes(server, definition, settings));
      } catch (error) {
        await first?.close().catch(ignore);
        throw error;
      }
      await playlist.ready;
      return playlist;
    });
  });
}
