// A result in format version 1, on (Ann)-[:KNOWS]->(Bob). Every later version must understand it: never edit it.
MATCH (ann {name: 'Ann'})-[knows]->(bob)
SET ann:PithRunSummarize:PithStarHub, ann.pithStructure = 1, ann.pithRoles = ['hub'],
    bob:PithRunSummarize:PithStarSpoke, bob.pithStructure = 1, bob.pithRoles = ['spoke'],
    knows.pithHyperedge = 0
CREATE (star:PithStructure:PithResult {rank: 1, kind: 'star'}),
    (ann)-[:PITH_MEMBER {role: 'hub'}]->(star), (bob)-[:PITH_MEMBER {role: 'spoke'}]->(star),
    (:PithRun:PithResult {
        formatVersion: 1, version: '0.1.0', prefix: 'pith', task: 'summarize', state: 'complete',
        marker: 'PithRunSummarize', options: '{"top": 100}', token: '0123456789abcdef0123456789abcdef', stored: false,
        nodeLabels: ['PithStarHub', 'PithStarSpoke'], nodeProperties: ['pithStructure', 'pithRoles'],
        relationshipProperties: ['pithHyperedge'], createdLabels: ['PithStructure', 'PithResult'],
        relationshipTypes: ['PITH_MEMBER']
    })
