"""From `inspected` events to what stands for each unit and asset, and to when each is due again.

checkpoints -> checklists -> standing -> schedule
"""
