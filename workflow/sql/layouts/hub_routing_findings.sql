FROM findings_layout(answer)
