"""The interior ministry's socio-economic data service, SEGIS."""
