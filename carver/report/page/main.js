// Where the page's script begins.

import { Page } from "./page.js";

new Page();
