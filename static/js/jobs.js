import { keepRefreshing } from "./refresh.js";

keepRefreshing();
