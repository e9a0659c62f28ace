"""Outlines from DXF drawings, which ezdxf reads."""
