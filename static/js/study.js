import { byId } from "./page.js";
import { keepRefreshing } from "./refresh.js";

keepRefreshing(() => "running" in byId("study").dataset);
