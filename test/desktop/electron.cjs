// Preloaded to make Node look, to our code and its libraries, as Electron does under ELECTRON_RUN_AS_NODE.
Object.defineProperty(process.versions, 'electron', { value: '34.5.1', enumerable: true });
