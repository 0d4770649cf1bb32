// For a machine without libasound: prints what boot says of it.
import { boot } from 'node-scsynth';

await boot({ driver: 'alsa' }).then(
  (server) => server.quit(),
  (error) => console.log(error.code, error.message),
);
