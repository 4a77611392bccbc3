"""`graphpith demo`, and the extract of OpenFlights that it runs on."""
