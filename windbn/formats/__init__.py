"""File formats for fault trees and networks, with one module or folder for each."""
