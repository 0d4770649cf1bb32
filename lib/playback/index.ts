export { masterOf, type Master, type MasterEvents, type MasterSettings } from './master.js';
export type { PlaybackOptions } from './options.js';
export { playFile, type FilePlayer, type PlayFileOptions } from './play-file.js';
export type { Playback } from './playback.js';
export { playFiles, type PlaylistOptions } from './play-files.js';
export type { Playlist, Track } from './playlist.js';
export type { SampleMap, SampleOptions } from './sample-map.js';
export { loadSampler, type Sampler, type SamplerOptions } from './sampler.js';
