// npm run package: builds the .vsix.
import { installAndBuild, main, packageExtension } from './tools.mjs';

await main(() => {
  installAndBuild();
  console.log(packageExtension());
});
