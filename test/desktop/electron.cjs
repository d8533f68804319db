// Makes Node look, to our code and its libraries, as Electron does under ELECTRON_RUN_AS_NODE. Workers inherit a preload.
const versions = { ...process.versions, electron: '34.5.1', v8: `${process.versions.v8}-electron.0` };
Object.defineProperty(process, 'versions', { value: versions });
