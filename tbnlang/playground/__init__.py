"""The front end that runs in a browser's worker. `web/src/messages.ts` lists what it and the page say."""
