"""The WMPro's HTTP interface: its parameter bank, and share.txt."""
