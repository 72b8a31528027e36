"""What a job did, for people and for spreadsheets."""
